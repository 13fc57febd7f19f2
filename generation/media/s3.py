"""The S3 backend. Django imports this module, and with it boto3, only when a bucket is set."""

from typing import IO, Any

from boto3.s3.transfer import TransferConfig
from botocore.exceptions import ClientError
from storages.backends.s3 import S3Storage


class StreamingS3Storage(S3Storage):
    def get_default_settings(self) -> dict[str, Any]:
        # Parallel parts would hold about 100 MB of each upload in memory.
        return {**super().get_default_settings(), "transfer_config": TransferConfig(use_threads=False)}

    def open_range(self, name: str, start: int, end: int | None) -> IO[bytes]:
        """Stream a part of an object. `open` would download all of it before giving a byte."""
        byte_range = f"bytes={start}-{'' if end is None else end - 1}"
        try:
            return self.bucket.Object(self._normalize_name(name)).get(Range=byte_range)["Body"]
        except ClientError as error:
            if error.response["ResponseMetadata"]["HTTPStatusCode"] == 404:
                raise FileNotFoundError(name) from error
            raise
