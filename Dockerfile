FROM python:3.11-slim-bookworm AS build

WORKDIR /source
COPY pyproject.toml constraints.txt README.md ./
COPY assets assets
COPY cyclic_dash cyclic_dash
# "[celery]" adds Celery and Redis's client.
ARG EXTRAS=""
RUN python -m venv /opt/venv \
    && /opt/venv/bin/pip install --no-cache-dir --constraint constraints.txt ".${EXTRAS}"

FROM python:3.11-slim-bookworm

RUN useradd --create-home --uid 10001 dash
COPY --from=build /opt/venv /opt/venv
WORKDIR /home/dash
COPY app.py ./
USER 10001
ENV PATH=/opt/venv/bin:$PATH \
    NUMBA_CACHE_DIR=/home/dash/kernels \
    PYTHONUNBUFFERED=1 \
    PORT=8050
# Each kernel is filed under the processor that it was compiled for. Any other compiles its own.
RUN cyclic-dash compile

EXPOSE 8050
HEALTHCHECK --interval=30s --timeout=5s --start-period=30s \
    CMD ["python", "-c", "import os, urllib.request as r; r.urlopen(f'http://127.0.0.1:{os.environ[\"PORT\"]}/healthz')"]
# gunicorn listens on 0.0.0.0:$PORT.
CMD ["gunicorn", "app:server", "--config", "python:cyclic_dash.web.gunicorn_settings"]
