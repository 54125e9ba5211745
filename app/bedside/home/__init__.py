"""`bedside home`: the gateway, the services and the portal of one household, in one process."""
