web: gunicorn app:server --bind ${HOST:-0.0.0.0}:${PORT:-8050} --config python:cyclic_dash.web.gunicorn_settings
