"""What concerns the database as a whole, and no bed."""

from bedside_services.store.postgres.database import Connection


def keeps_all_by_default(conn: Connection) -> bool:
    """Whether it had beds before there was a default retention. A restored dump knows that too."""
    return bool(conn.execute("SELECT FROM installation WHERE keeps_all_by_default").rowcount)


def reload_renewed_certificate(conn: Connection) -> bool:
    """PostgreSQL serves its old certificate until it is told to reload. It takes a superuser."""
    return bool(
        conn.execute(
            """
            SELECT pg_reload_conf() FROM pg_stat_file(current_setting('ssl_cert_file'), true)
            WHERE change >= date_trunc('second', pg_conf_load_time())
            """
        ).rowcount
    )
