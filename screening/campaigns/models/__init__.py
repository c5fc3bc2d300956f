"""The models of campaigns, their rosters and their bulk uploads."""

from screening.campaigns.models.bulk import BulkContent, BulkFile, BulkOutcome
from screening.campaigns.models.campaign import Campaign, Entry, Listing, ReleasedResult, UploadedList

__all__ = ["BulkContent", "BulkFile", "BulkOutcome", "Campaign", "Entry", "Listing", "ReleasedResult", "UploadedList"]
