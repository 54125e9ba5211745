# From the repository's root: docker build -f deploy/images/gateway.Containerfile -t bedside-gateway:0.2.0 .
ARG BASE=python:3.11-slim-bookworm

FROM ${BASE} AS build
COPY . /source
WORKDIR /source
RUN python3 -m venv /opt/bedside \
 && /opt/bedside/bin/pip install --no-cache-dir --constraint constraints.txt ".[edge]"

FROM ${BASE}
COPY --from=build /opt/bedside /opt/bedside
ENV PATH=/opt/bedside/bin:$PATH HOME=/tmp OPENBLAS_NUM_THREADS=1
ENV BEDSIDE_EDGE_SPOOL=/var/lib/bedside/spool.db
RUN install -d -o 10001 -g 10001 /var/lib/bedside
VOLUME /var/lib/bedside
# Group 20 is dialout, which owns serial ports on Debian and Raspberry Pi OS.
USER 10001:20
HEALTHCHECK --interval=1m --timeout=20s --start-period=1m CMD ["bedside", "edge", "health"]
ENTRYPOINT ["bedside"]
CMD ["edge", "run"]
