from hintcache.cli.main import main

main()
