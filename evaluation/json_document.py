"""The envelope of all that `--json` prints."""

JSON_VERSION = 1


def json_document(**fields: object) -> str:
    import json  # a run that prints tables starts sooner without it

    return json.dumps({"version": JSON_VERSION, **fields}, indent=2)
