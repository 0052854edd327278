FROM python:3.12-slim AS build
WORKDIR /source
COPY pyproject.toml constraints.txt README.md ./
COPY alembic alembic
COPY app app
RUN python -m venv /opt/simverdict \
    && /opt/simverdict/bin/pip install --no-cache-dir --constraint constraints.txt .

FROM python:3.12-slim
RUN useradd --uid 10001 --create-home --home-dir /data simverdict
COPY --from=build /opt/simverdict /opt/simverdict
ENV PATH=/opt/simverdict/bin:$PATH
USER 10001
# SQLite's file is made here, and must outlive the container.
VOLUME /data
WORKDIR /data
EXPOSE 8000
HEALTHCHECK --interval=10s --timeout=5s --start-period=30s \
    CMD ["python", "-c", "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8000/ready')"]
ENTRYPOINT ["simverdict"]
CMD ["serve", "--host", "0.0.0.0"]
