import resource


def test_ingest_may_open_as_many_connections_as_the_system_allows(serve):
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (hard - 1, hard))  # for the service to inherit
    try:
        ingest = serve("ingest")
    finally:
        resource.setrlimit(resource.RLIMIT_NOFILE, (soft, hard))
    assert resource.prlimit(ingest.process.pid, resource.RLIMIT_NOFILE) == (hard, hard)
