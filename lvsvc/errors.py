"""The errors that cross D-Bus: the service raises them, and the client raises them again."""


class Error(Exception):
    """Anything that lvsvc refuses or cannot do. The message names the cause."""

    dbus_name = "io.lvsvc1.Error.Failed"
    exit_status = 1


class InvalidArgsError(Error):
    """The call was wrong, and changed nothing."""

    dbus_name = "org.freedesktop.DBus.Error.InvalidArgs"


class IoError(Error):
    """The write failed. The change is kept, and is written when the bus recovers."""

    dbus_name = "io.lvsvc1.Error.Io"


class NotSupportedError(Error):
    """The chip, as it is wired, cannot do this."""

    dbus_name = "io.lvsvc1.Error.NotSupported"


class BusyError(Error):
    """The same call can succeed later."""

    dbus_name = "io.lvsvc1.Error.Busy"


class LimitExceededError(Error):
    """The service already holds as many of these as it allows."""

    dbus_name = "io.lvsvc1.Error.LimitExceeded"


class UnavailableError(Error):
    """The service, or D-Bus itself, cannot be reached."""

    dbus_name = "org.freedesktop.DBus.Error.ServiceUnknown"


class NotAllowedError(Error):
    """The bus's policy forbids the call."""

    dbus_name = "org.freedesktop.DBus.Error.AccessDenied"


def from_dbus(name: str, message: str) -> Error:
    kinds = (kind for kind in Error.__subclasses__() if kind.__module__ == __name__)
    error = next((kind for kind in kinds if kind.dbus_name == name), Error)(message)
    error.dbus_name = name
    return error
