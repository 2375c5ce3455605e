"""The installer's page: a web server that is an ordinary client of the service."""
