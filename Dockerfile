FROM python:3.11-slim

WORKDIR /src
COPY requirements.txt .
RUN pip install --no-cache-dir --requirement requirements.txt
COPY . .
RUN pip install --no-cache-dir --no-deps . && useradd --create-home gesso && install --directory --owner gesso /data

USER gesso
WORKDIR /data
ENV GESSO_DATA_DIR=/data PYTHONUNBUFFERED=1
VOLUME /data
EXPOSE 8000
ENTRYPOINT ["gesso"]
CMD ["serve", "--host", "0.0.0.0"]
