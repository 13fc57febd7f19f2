"""What the sandbox answers for the assistant: an intent chosen by keywords, and a WorkPlan that can be carried out."""

import json
import re
from typing import Any

from gateway.assistant.intents import Intent
from gateway.assistant.questions import Question
from providers.sandbox.chat import LONGEST_ECHO, MARK


def _keywords(english: str, chinese: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{english})s?\b|{chinese}", re.IGNORECASE | re.ASCII)


PICTURE = "image|picture|photo|photograph|screenshot"
#: The first that matches wins.
KEYWORDS = {
    Intent.CODE: _keywords(
        "code|program|script|algorithm|debug|regex|python|javascript|typescript|java|sql|html|css|write a function",
        r"代码|编程|程序|脚本|算法|写.{0,8}函数|[cC]\+\+",
    ),
    Intent.VIDEO: _keywords("video|animation|animate|clip", "视频|动画|短片"),
    Intent.VISION: _keywords(
        f"(?:this|these|that|the|my|attached) (?:{PICTURE})(?!s? of)",
        "这张|这幅|图中|图里|图片[中里上]|照片[中里上]|看图|识别",
    ),
    Intent.IMAGE: _keywords(
        f"draw|paint|sketch|illustrate|illustration|poster|logo|{PICTURE}",
        "^画|[请我你]画|画[一个只张幅出]|绘制|图片|图像|照片|插画|插图|海报|生成.{0,20}图",
    ),
    Intent.STEM: _keywords(
        "solve|equation|calculate|prove|derivative|integral|math|mathematics|algebra|geometry|theorem|physics"
        "|chemistry|biology|velocity|gravity|molecule|photosynthesis",
        r"方程|计算|求解|证明|数学|物理|化学|生物|几何|函数|定理|定律|导数|积分|速度|光合作用|\d ?[+*/^=×÷] ?\d",
    ),
}
GREETING = re.compile(r"\W*(?:hello|hi|hey|thanks|thank you|你好|您好|谢谢)?\W*", re.IGNORECASE)
LINK = re.compile(r"https?://[!-~]+")
LANGUAGE = _keywords("python|javascript|typescript|java|sql|html|css", r"[cC]\+\+")
#: A grey square, for a question about a picture that came without one.
SAMPLE_PNG = "iVBORw0KGgoAAAANSUhEUgAAABAAAAAQCAAAAAA6mKC9AAAAEUlEQVR42mNsYEAFTAwjWgAAmZAAoFDIQrAAAAAASUVORK5CYII="
LONGEST_READ, LONGEST_TITLE = 1000, 40


def guess_intent(question: Question) -> Intent:
    text = LINK.sub("", question.text[:LONGEST_READ]).strip()
    intent = next((intent for intent, words in KEYWORDS.items() if words.search(text)), Intent.HUMANITIES)
    return Intent.VISION if question.image_urls and intent is not Intent.VIDEO else intent


def answer_with_plan(question: Question) -> str:
    text = question.text[:LONGEST_READ].strip()
    kind, inputs = _work(question, text)
    work = {
        "need": kind != "none",
        "type": kind,
        "title": text[:LONGEST_TITLE],
        "engine": "auto",
        "inputs": inputs,
        "ui": {"preview_markdown": "", "auto_execute": kind != "none"},
    }
    # The user's backticks must neither open a second code block nor close this one.
    echo = text[:LONGEST_ECHO].replace("`", "'")
    plan = json.dumps({"work": work}, ensure_ascii=False).replace("`", r"\u0060")
    return f"{MARK} No model was asked. You said: {echo}\n\n```json\n{plan}\n```"


def _work(question: Question, text: str) -> tuple[str, dict[str, Any]]:
    """Sizes and lengths are left to the model's defaults, which it is sure to take."""
    match guess_intent(question):
        case Intent.IMAGE:
            return "image", {"prompt": text, "negative_prompt": "", "seed": None}
        case Intent.VIDEO:
            return "video", {"prompt": text, "seed": None}
        case Intent.VISION:
            images = [{"type": "image_url", "url": url} for url in question.image_urls or LINK.findall(text)]
            sample = {"type": "image_base64", "data": SAMPLE_PNG}
            return "vision", {"prompt": text or "Describe this picture.", "images": images or [sample]}
        case Intent.CODE:
            language = named[0].lower() if (named := LANGUAGE.search(text)) else "python"
            return "code", {"language": language, "task": text, "specs": [], "tests": ""}
        case Intent.STEM:
            steps = {"outline": [], "steps_detail": True, "format": "markdown"}
            return "stem", {"problem": text, **steps, "constraints": []}
    if GREETING.fullmatch(text):
        return "none", {}
    return "essay", {"topic": text, "outline": [], "length_words": 300, "style": "plain", "constraints": []}
