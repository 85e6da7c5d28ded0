"""The hosts that drive a policy: the built-in replay, ChampSim and libCacheSim."""
