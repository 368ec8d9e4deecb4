"""Immersion campaigns: panels under several treatments, measured day after day."""

from tauwall.instrument.campaign.analysis import analyse_campaign
from tauwall.instrument.campaign.disk import DiskResult, disk_result
from tauwall.instrument.campaign.result import CampaignResult

__all__ = ["CampaignResult", "DiskResult", "analyse_campaign", "disk_result"]
