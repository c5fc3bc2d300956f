# From the project's root: docker build -f docker/Dockerfile -t ritmscreen .
FROM python:3.11-slim-bookworm AS build
WORKDIR /source
COPY pyproject.toml constraints.txt hatch_build.py old_names.py LICENSE README.md ./
COPY analysis analysis
COPY docs/guides docs/guides
COPY patients patients
COPY screening screening
COPY templates templates
RUN python -m venv /opt/ritmscreen && /opt/ritmscreen/bin/pip install --no-cache-dir -c constraints.txt .

FROM python:3.11-slim-bookworm
# Debian keeps only the newest build of a package, so a pin would break at its next security fix.
# hadolint ignore=DL3008
RUN apt-get update \
    && apt-get install -y --no-install-recommends \
        fontconfig fonts-dejavu-core fonts-inter libharfbuzz-subset0 libpango-1.0-0 libpangoft2-1.0-0 tzdata \
        libengine-gost-openssl openssl \
    && rm -rf /var/lib/apt/lists/* \
    && groupadd --gid 10001 ritmscreen \
    && useradd --no-log-init --uid 10001 --gid 10001 --home-dir /tmp ritmscreen \
    && install -d -m 0700 -o 10001 -g 10001 /data
COPY --from=build /opt/ritmscreen /opt/ritmscreen
COPY docker/gunicorn.conf.py docker/web-is-healthy.py /etc/ritmscreen/
# Jobs run side by side, so threads inside NumPy would only compete with them.
ENV PATH=/opt/ritmscreen/bin:$PATH \
    RITMSCREEN_DATA_DIR=/data \
    OMP_NUM_THREADS=1 \
    PYTHONUNBUFFERED=1
USER 10001:10001
WORKDIR /data
EXPOSE 8000
HEALTHCHECK --interval=15s --timeout=10s --start-period=10m CMD ["python", "/etc/ritmscreen/web-is-healthy.py"]
CMD ["gunicorn", "--config", "/etc/ritmscreen/gunicorn.conf.py"]
