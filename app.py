"""The WSGI entry point, for `gunicorn app:server`. `python app.py` serves locally."""

if __name__ == "__main__":
    from cyclic_dash.cli import main

    raise SystemExit(main())

from cyclic_dash.web.app import create_app

app = create_app()
server = app.server
