"""Whether Qt loads here. A bare Linux server lacks the system libraries that it needs."""


def why_qt_cannot_load():
    try:
        import PySide6.QtWidgets  # noqa: F401
    except ImportError as error:
        return f"Qt's system libraries cannot be loaded: {error}"
    return ""
