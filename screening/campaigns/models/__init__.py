from screening.campaigns.models.bulk import BulkContent, BulkFile, Fate
from screening.campaigns.models.campaign import Campaign, Entry, Listing, ReleasedResult, UploadedList

__all__ = ["BulkContent", "BulkFile", "Campaign", "Entry", "Fate", "Listing", "ReleasedResult", "UploadedList"]
