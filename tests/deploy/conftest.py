from tests.deploy.installation import site

__all__ = ["site"]
