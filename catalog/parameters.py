"""The one table of parameters. It drives publishing, resolving, the admin's form and the OpenAPI schema."""

from dataclasses import dataclass

from catalog.model_types import ModelType
from catalog.notation import ValueType, fold

ROLES = ("reference_image", "first_frame", "last_frame")

IMAGE = (ModelType.IMAGE,)
VIDEO = (ModelType.VIDEO,)
VISUAL = IMAGE + VIDEO


@dataclass(frozen=True)
class Parameter:
    #: The key in the published contract.
    name: str
    value_type: ValueType
    label: str
    help: str
    #: The kinds of model that usually have it. Any model may store it.
    model_types: tuple[ModelType, ...]
    #: The keys that may hold it in stored capabilities, the usual one first. Any of them may be in camelCase.
    stored_names: tuple[str, ...]
    #: What else a request may call it.
    aliases: tuple[str, ...] = ()
    #: Dropping it would change what is made, so a model that lacks it refuses it.
    essential: bool = False
    #: What no model may go beyond.
    bounds: tuple[int, int] | None = None

    @property
    def request_name(self) -> str:
        return "referenceImages" if self.name == "referenceImage" else self.name


PARAMETERS = (
    Parameter(
        "size",
        ValueType.SIZE,
        "Size",
        "A tier (2K, 720P), pixels (1280x720) or auto.",
        VISUAL,
        ("size", "resolution"),
        essential=True,
    ),
    Parameter("quality", ValueType.TEXT, "Quality", "How much effort goes into rendering.", IMAGE, ("quality",)),
    Parameter(
        "aspectRatio",
        ValueType.RATIO,
        "Aspect ratio",
        "Width to height (16:9), or adaptive to follow the reference image.",
        VISUAL,
        ("aspect_ratio",),
        aliases=("ratio",),
        essential=True,
    ),
    Parameter(
        "duration",
        ValueType.SECONDS,
        "Duration",
        "The video's length in whole seconds.",
        VIDEO,
        ("seconds", "duration"),
        essential=True,
        bounds=(1, 3600),
    ),
    Parameter(
        "referenceImage",
        ValueType.FILES,
        "Reference images",
        "Images to edit, to draw on, or to use as a video's first or last frame.",
        VISUAL,
        ("input_reference", "reference_image", "reference_images", "image"),
        aliases=("images",),
        essential=True,
    ),
    Parameter("watermark", ValueType.BOOLEAN, "Watermark", "Add the vendor's watermark.", VISUAL, ("watermark",)),
    Parameter("seed", ValueType.INTEGER, "Seed", "Makes a result repeatable. It has no default.", VISUAL, ("seed",)),
    Parameter("outputFormat", ValueType.TEXT, "Output format", "The image's file format.", IMAGE, ("output_format",)),
    Parameter(
        "moderation",
        ValueType.TEXT,
        "Moderation",
        "How strictly the vendor filters content.",
        IMAGE,
        ("moderation", "moderation_level"),
    ),
    Parameter(
        "inputFidelity",
        ValueType.TEXT,
        "Input fidelity",
        "How closely an edit keeps to its reference images.",
        IMAGE,
        ("input_fidelity",),
    ),
    Parameter(
        "safetyTolerance",
        ValueType.INTEGER,
        "Safety tolerance",
        "How much the vendor's filter lets through; the lowest value is the strictest.",
        IMAGE,
        ("safety_tolerance",),
    ),
    Parameter("raw", ValueType.BOOLEAN, "Raw mode", "A less processed look.", IMAGE, ("raw", "raw_mode")),
    Parameter(
        "responseFormat",
        ValueType.TEXT,
        "Response format",
        "How the vendor hands over the result: url or b64_json, or a speech model's audio format.",
        (ModelType.IMAGE, ModelType.SPEECH),
        ("response_format",),
    ),
    Parameter(
        "sequentialImageGeneration",
        ValueType.TEXT,
        "Image series",
        "Whether the model may make a series of related images.",
        IMAGE,
        ("sequential_image_generation", "sequential_generation"),
    ),
    Parameter(
        "n",
        ValueType.INTEGER,
        "Number of images",
        "How many results to make.",
        IMAGE,
        ("n", "num_images"),
        essential=True,
        bounds=(1, 100),
    ),
    Parameter(
        "imgMode",
        ValueType.TEXT,
        "Image mode",
        "The role of reference images that name none: reference_image, first_frame or last_frame.",
        VIDEO,
        ("img_mode",),
    ),
    Parameter(
        "generateAudio", ValueType.BOOLEAN, "Generate audio", "Give the video sound.", VIDEO, ("generate_audio",)
    ),
    Parameter(
        "negativePrompt",
        ValueType.TEXT,
        "Negative prompt",
        "What the result should not show.",
        VISUAL,
        ("negative_prompt",),
    ),
    Parameter(
        "referenceAudio",
        ValueType.FILES,
        "Reference audio",
        "A sound track for the video to follow.",
        VIDEO,
        ("reference_audio",),
        essential=True,
    ),
    Parameter("prompt", ValueType.TEXT, "Prompt", "What to make.", tuple(ModelType), ("prompt",)),
)

BY_NAME = {parameter.name: parameter for parameter in PARAMETERS}
_BY_STORED_NAME = {fold(name): each for each in PARAMETERS for name in (each.name, *each.stored_names)}
_BY_ANY_NAME = _BY_STORED_NAME | {fold(name): each for each in PARAMETERS for name in each.aliases}


def stored_as(key: str) -> Parameter | None:
    """The parameter that a key of stored capabilities stands for; None if the key is an extra parameter."""
    return _BY_STORED_NAME.get(fold(key))


def known_as(name: str) -> Parameter | None:
    """The parameter that a request or a rule means by this name."""
    return _BY_ANY_NAME.get(fold(name))
