FROM python:3.13-slim-bookworm AS build
WORKDIR /source
COPY . .
RUN python -m venv /opt/epro && /opt/epro/bin/pip install --no-cache-dir --constraint requirements.lock .

FROM python:3.13-slim-bookworm
# Pango and the Noto fonts print PDFs, with text in Latin, Arabic, Devanagari, Chinese, Japanese and Korean.
RUN apt-get update \
    && apt-get install -y --no-install-recommends \
        libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 fonts-noto-core fonts-noto-cjk \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --create-home --uid 1000 epro \
    && install -d -o epro -g epro -m 700 /data /backups
COPY --from=build /opt/epro /opt/epro
ENV PATH=/opt/epro/bin:$PATH EPRO_DATA=/data PYTHONUNBUFFERED=1
USER epro
WORKDIR /data
VOLUME /data
EXPOSE 8000
CMD ["epro", "serve", "--host", "0.0.0.0", "--port", "8000"]
