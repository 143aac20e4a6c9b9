# Built from the project's root: docker compose -f deploy/compose.yaml build
FROM python:3.11-slim-bookworm

COPY pyproject.toml requirements.lock README.md LICENSE /source/
COPY robot /source/robot
COPY templates /source/templates
COPY config /source/config
RUN apt-get update && apt-get install -y --no-install-recommends hamradio-files \
    && rm -r /var/lib/apt/lists
RUN pip install --no-cache-dir --constraint /source/requirements.lock /source \
    && rm -r /source \
    && useradd --uid 10001 --home-dir /club --no-create-home logrobot \
    && install -d -o logrobot -g logrobot -m 700 /club

USER 10001
WORKDIR /club
VOLUME /club
EXPOSE 8080
HEALTHCHECK --interval=2m --timeout=30s --start-period=2m CMD ["logrobot", "health"]
ENTRYPOINT ["logrobot"]
CMD ["run"]
