FROM python:3.11-slim-bookworm AS build
ENV PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1
WORKDIR /opt/source
COPY . .
RUN python3 -m venv /opt/parapet \
    && /opt/parapet/bin/pip install --constraint constraints.txt .

FROM python:3.11-slim-bookworm
RUN useradd --uid 10001 --user-group --create-home parapet \
    && install --directory --owner 10001 --group 10001 /var/cache/parapet
COPY --from=build /opt/parapet /opt/parapet
# The kernels are compiled for the processor that runs them, so they are cached on first use, not here.
ENV PATH=/opt/parapet/bin:$PATH NUMBA_CACHE_DIR=/var/cache/parapet PYTHONUNBUFFERED=1
USER 10001:10001
WORKDIR /home/parapet
EXPOSE 8000
CMD ["parapet", "serve", "--host", "0.0.0.0"]
