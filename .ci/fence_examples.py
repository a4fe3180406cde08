"""Shows the examples of docstrings as code on the site, where Markdown would make them quotes."""

import re

from griffe import Extension, Object


class FenceExamples(Extension):
    def on_instance(self, *, obj: Object, **_: object) -> None:
        if obj.docstring is not None:
            text = obj.docstring.value
            obj.docstring.value = re.sub(r"(?m)^>>> .*(?:\n.+)*", "```pycon\n\\g<0>\n```", text)
