"""The admin's pages for users, groups, keys and the ledger."""

from accounts.admin.keys import ApiKeyAdmin
from accounts.admin.ledger import LedgerEntryAdmin
from accounts.admin.users import GroupAdmin, UserAdmin

__all__ = ["ApiKeyAdmin", "GroupAdmin", "LedgerEntryAdmin", "UserAdmin"]
