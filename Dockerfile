# Any image with Python 3.11 or later, pip and useradd will do.
ARG BASE=docker.io/library/python:3.13-slim
FROM $BASE

ENV NUMBA_CACHE_DIR=/var/cache/gridwell \
    PIP_NO_CACHE_DIR=1 \
    PYTHONUNBUFFERED=1

WORKDIR /source
COPY requirements/run.txt requirements/
RUN pip install -r requirements/run.txt
COPY . .
RUN pip install --no-deps .

RUN useradd --create-home --uid 10001 gridwell && install -d -o gridwell /var/cache/gridwell
USER 10001
WORKDIR /home/gridwell
# Compile now, so that a new container starts work at once.
RUN ["python", "-c", "from worker.batches import compile_engines as c; c()"]

EXPOSE 8050
HEALTHCHECK --interval=30s --timeout=10s --start-period=30s \
    CMD ["python", "-c", "from urllib.request import *; build_opener(ProxyHandler({})).open('http://127.0.0.1:8050/health')"]
CMD ["gridwell", "serve", "--host", "0.0.0.0", "--port", "8050"]
