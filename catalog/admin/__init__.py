"""The admin's pages for models: the list, the editor, history, import and export."""

from catalog.admin.model_list import AiModelAdmin

__all__ = ["AiModelAdmin"]
