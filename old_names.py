"""The released names that have moved or changed, and the import hook that keeps them working.

After moving or renaming anything public in `analysis`, `patients` or `screening`, add it to `OLD_NAMES`. The old name
then gives the very same object, with a `DeprecationWarning`. `tests/released` lists whatever is missing.
"""

import sys
import warnings
from collections.abc import Sequence
from datetime import timedelta
from functools import partial
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pkgutil import resolve_name
from types import ModuleType
from typing import Any

# An old module, `module:name` or `module:Class.attribute`, and what it is now. A new name with no module lies where the
# old one would: in the module's successor, or on the same class. A class is given by its present name.
OLD_NAMES = {
    "patients.duplicates:ALIKE": "MIN_NAME_SIMILARITY",
    "patients.duplicates:MOST_COMPARED": "MAX_COMPARED",
    "patients.forms.revised": "patients.concurrency",
    "patients.invitations:use_up": "consume_invitation",
    "patients.views.accounts:enter": "complete_sign_in",
    "patients.views.pages": "patients.views.shortcuts",
    "screening.api.cards": "screening.personal_data.merging",
    "screening.api.cards:present_id": "current_patient_id",
    "screening.api.paging": "screening.api.schemas",
    "screening.api.problems": "screening.api.schemas",
    "screening.api.tasks": "screening.workers.tasks",
    "screening.api.tokens:bearer_of": "staff_for_token",
    "screening.api.uploading:Sent": "UploadRequest",
    "screening.api.uploading:read_waiting": "process_upload",
    "screening.api.uploading:refused_long_ago": "expired_failed_uploads",
    "screening.api.values": "screening.api.schemas",
    "screening.api.values:Words": "TextWithoutNul",
    "screening.campaigns.badges:holders": "people_with_number",
    "screening.campaigns.badges:searched": "search_term",
    "screening.campaigns.bulk.filing": "screening.campaigns.bulk.intake",
    "screening.campaigns.bulk.filing:Delivery": "BulkUpload",
    "screening.campaigns.bulk.filing:work": "process_file",
    "screening.campaigns.bulk.matching:MOST_SUGGESTED": "MAX_SUGGESTED",
    "screening.campaigns.bulk.matching:Roster": "FileMatcher",
    "screening.campaigns.dashboard:Line": "DashboardRow",
    "screening.campaigns.forms:DeliveryForm": "BulkUploadForm",
    "screening.campaigns.models:Fate": "BulkOutcome",
    "screening.campaigns.models.bulk:Fate": "BulkOutcome",
    "screening.campaigns.progress:of_the_latest": "latest_examination_value",
    "screening.campaigns.roster:Person": "ListedPerson",
    "screening.campaigns.roster.staff_list:MOST_ROWS": "MAX_ROWS",
    "screening.campaigns.roster.staff_list:Person": "ListedPerson",
    "screening.campaigns.tasks": "screening.workers.tasks",
    "screening.campaigns.views.bulk:MOST_OFFERED": "MAX_OFFERED",
    "screening.campaigns.views.bulk:settle": "resolve_file",
    "screening.campaigns.views.roster:SHOWN_PEOPLE": "old_names:_SHOWN_PEOPLE",
    "screening.campaigns.views.roster:SHOWN_ROWS": "old_names:_SHOWN_ROWS",
    "screening.campaigns.views.roster:preview": "screening.campaigns.views.preview:preview",
    "screening.charts.signs": "screening.charts.indicators",
    "screening.cli.batch": "screening.cli.analyze_batch",
    "screening.cli.batch:Job": "FileJob",
    "screening.cli.batch:Outcome": "FileOutcome",
    "screening.cli.dynamics": "screening.cli.analyze_dynamics",
    "screening.cli.dynamics_text": "screening.cli.result_text",
    "screening.cli.dynamics_text:MOST_LISTED": "MAX_LISTED",
    "screening.cli.files": "screening.cli.analyze_files",
    "screening.cli.phrases": "screening.cli.result_text",
    "screening.cli.phrases:Plain": "ResultJson",
    "screening.cli.phrases:both": "untranslated",
    "screening.cli.playing": "screening.cli.virtual_device",
    "screening.cli.project": "screening.cli.django_setup",
    "screening.cli.project:importing": "without_garbage_collection",
    "screening.cli.reading": "screening.cli.analyze",
    "screening.cli.refusal": "screening.cli",
    "screening.cli.values": "screening.cli.argument_types",
    "screening.conclusions.codes:from_typed": "normalize_code",
    "screening.conclusions.codes:printed": "format_code",
    "screening.conclusions.draft": "screening.conclusions.document",
    "screening.conclusions.evidence": "screening.conclusions.attachments",
    "screening.conclusions.keys:keys_within_reach": "revocable_keys",
    "screening.conclusions.tasks": "screening.workers.tasks",
    "screening.conclusions.vault": "screening.conclusions.key_encryption",
    "screening.config.celery:ALONE": "STANDALONE_WORKER_OPTIONS",
    "screening.config.checks": "screening.config.apps",
    "screening.config.checks:pdf_can_be_rendered": "check_pdf_libraries",
    "screening.config.checks:translations_are_compiled": "check_translations",
    "screening.config.data_folder:given_secret": "secret_from_environment",
    "screening.config.data_folder:secret": "get_or_create_secret",
    "screening.config.environment:confidential": "secret_variable",
    "screening.config.environment:database_at": "database_settings",
    "screening.config.views:installation": "demo_context",
    "screening.demo.people:Person": "SimulatedPerson",
    "screening.dynamics.catalogue": "screening.dynamics.protocols",
    "screening.dynamics.catalogue:as_typed": "untranslated",
    "screening.dynamics.charts.phases": "screening.charts.timeline",
    "screening.dynamics.charts.smoothed": "screening.charts.smoothed",
    "screening.dynamics.charts.stages": "screening.charts.timeline",
    "screening.dynamics.charts.stress": "screening.charts.stress",
    "screening.dynamics.charts.stress:bubbles": "trajectory_chart",
    "screening.dynamics.charts.timeline": "screening.charts.timeline",
    "screening.dynamics.charts.timeline:Timeline": "RecordPlot",
    "screening.dynamics.forms.protocols:MOST_STAGES": "MAX_STAGES",
    "screening.dynamics.forms.starting": "screening.live.forms",
    "screening.dynamics.forms.viewing": "screening.dynamics.forms.chart_options",
    "screening.dynamics.guiding": "screening.live.guided_timetable",
    "screening.dynamics.guiding:REASONS": "screening.dynamics.protocols:STOP_REASONS",
    "screening.dynamics.guiding:leave_for_examination": "recipe_changes_for_test",
    "screening.dynamics.scenes": "screening.live.simulated",
    "screening.dynamics.sections": "screening.report.dynamics",
    "screening.dynamics.sections:MOST_LISTED": "MAX_LISTED",
    "screening.dynamics.sections:Sections": "DynamicsReport",
    "screening.dynamics.steering": "screening.live.guided_controls",
    "screening.dynamics.steering:MOST_BEHIND_S": "MAX_BEHIND_S",
    "screening.dynamics.steering:NotNowError": "StageRefusedError",
    "screening.dynamics.steering:heard_s": "old_names:_heard_s",
    "screening.dynamics.tags": "screening.report.dynamics",
    "screening.dynamics.views.exploring": "screening.dynamics.views.charts",
    "screening.dynamics.views.exploring:MOST_EPISODES": "MAX_EPISODES",
    "screening.dynamics.views.exploring:MOST_OFFERED": "MAX_OFFERED",
    "screening.dynamics.views.monitor": "screening.live.views.guided",
    "screening.dynamics.watching": "screening.live.synchronization",
    "screening.dynamics.watching:catch_up": "update_synchronization",
    "screening.dynamics.watching:is_watched": "shows_synchronization",
    "screening.examinations.analyses:OvertakenError": "StaleAnalysisError",
    "screening.examinations.earlier": "screening.examinations.previous",
    "screening.examinations.editing:MOST_EDITS": "MAX_EDITS",
    "screening.examinations.exporting": "screening.examinations.export_tables",
    "screening.examinations.provenance": "screening.examinations.analyses",
    "screening.examinations.reanalysis": "screening.examinations.analyses",
    "screening.examinations.reanalysis:behind_the_algorithm": "needing_reanalysis",
    "screening.examinations.reanalysis:reanalyse": "reanalyze",
    "screening.examinations.recipe": "screening.recipe",
    "screening.examinations.tasks": "screening.workers.tasks",
    "screening.examinations.uploads:CLOCK_SLACK": "screening.examinations.dating:CLOCK_SLACK",
    "screening.examinations.uploads:discard_unused": "delete_unused_recordings",
    "screening.examinations.uploads:is_possible": "screening.examinations.dating:is_plausible_time",
    "screening.examinations.uploads:keep_record": "pack_into",
    "screening.examinations.uploads:record_in": "read_record",
    "screening.examinations.uploads:time_in": "screening.examinations.dating:recorded_at_of",
    "screening.examinations.views.examination:revise": "queue_analysis_and_redirect",
    "screening.history.charts:Calendar": "CalendarAxis",
    "screening.history.charts:Course": "IndexSeries",
    "screening.history.charts:MOST_TICKS": "MAX_TICKS",
    "screening.history.charts:Ratios": "LogarithmicAxis",
    "screening.history.consents": "screening.personal_data.consents",
    "screening.history.erasing": "screening.personal_data.erasure",
    "screening.history.erasing:Holdings": "ErasureSummary",
    "screening.history.exporting": "screening.personal_data.export",
    "screening.history.forms": "screening.personal_data.forms",
    "screening.history.merging": "screening.personal_data.merging",
    "screening.history.merging:employment": "old_names:_employment",
    "screening.history.merging:revisions": "merge_token",
    "screening.history.models:Matter": "ConsentKind",
    "screening.history.relations": "screening.personal_data.personal_rows",
    "screening.history.relations:among": "in_batches",
    "screening.history.templatetags.consent": "screening.personal_data.consents",
    "screening.history.timeline:MOST_CHARTED": "MAX_CHARTED",
    "screening.history.views.merge": "screening.personal_data.views.merging",
    "screening.history.views.merge:MOST_FOUND": "MAX_FOUND",
    "screening.history.views.patient": "screening.history.views",
    "screening.history.views.patient:MOST_OFFERED": "MAX_OFFERED",
    "screening.history.views.patient:consent": "screening.personal_data.views.consents:consent",
    "screening.history.views.personal_data": "screening.personal_data.views.export_and_erasure",
    "screening.jobs.chores": "screening.workers.periodic",
    "screening.jobs.chores:EVERY_S": "PERIOD_S",
    "screening.jobs.chores:TIDYING": "CLEANUPS",
    "screening.jobs.chores:do_chores": "run_periodic_tasks",
    "screening.jobs.embedded": "screening.workers.embedded",
    "screening.jobs.embedded:Delivery": "DeliveredTask",
    "screening.jobs.embedded:PLACES": "PROCESSES_PER_QUEUE",
    "screening.jobs.names": "screening.jobs.queue_names",
    "screening.jobs.process": "screening.workers.process",
    "screening.jobs.process:step_back": "prepare_child_process",
    "screening.jobs.queues:here": "effective_queue",
    "screening.jobs.queues:relay": "publish_through_parent",
    "screening.jobs.running": "screening.jobs.runner",
    "screening.jobs.running:give_up": "fail_jobs",
    "screening.jobs.sweep:RESENT_AT_MOST": "MAX_RESENT",
    "screening.jobs.sweep:work_off": "run_queued_jobs",
    "screening.jobs.workers": "screening.workers.broker",
    "screening.live.bridge.labels": "screening.live.bridge.simulator_lock",
    "screening.live.bridge.running": "screening.live.bridge.loop",
    "screening.live.bridge.running:Bridge": "BridgeLoop",
    "screening.live.bridge.sending": "screening.live.bridge.outbox",
    "screening.live.catalogue": "screening.live.messages",
    "screening.live.messages:Batch": "ChunkBatch",
    "screening.live.messages:MOST_CHUNKS_AT_ONCE": "MAX_CHUNKS_AT_ONCE",
    "screening.live.messages:refuse": "json_error",
    "screening.live.pairing:offer": "create_pairing_code",
    "screening.live.pairing:redeem": "redeem_pairing_code",
    "screening.live.queries": "screening.live.chunk_queries",
    "screening.live.receiving": "screening.live.chunks",
    "screening.live.receiving:MOST_CHUNKS": "MAX_CHUNKS",
    "screening.live.receiving:receive": "store_chunks",
    "screening.live.tasks": "screening.workers.tasks",
    "screening.live.tickets:admitted_to": "recording_for_ticket",
    "screening.live.views.stream:MOST_MARKS": "MAX_MARKS",
    "screening.live.views.stream:UP_TO_DATE_WITHIN": "old_names:_UP_TO_DATE_WITHIN",
    "screening.occupational.deciding": "screening.occupational.decisions",
    "screening.occupational.deciding:USUAL_DIASTOLIC_MMHG": "SHIFT_DIASTOLIC_MMHG",
    "screening.occupational.deciding:USUAL_SYSTOLIC_MMHG": "SHIFT_SYSTOLIC_MMHG",
    "screening.occupational.deciding:is_pressure_unusual": "is_outside_shift_pressure",
    "screening.occupational.deciding:state_of": "old_names:_state_of",
    "screening.occupational.filters:JournalFilter.day_field": "old_names:_day_field",
    "screening.occupational.journal:Entry": "JournalEntry",
    "screening.occupational.judging": "screening.occupational.shift_check",
    "screening.occupational.judging:MOST_SEARCHED": "MAX_SEARCHED",
    "screening.occupational.models:Outcome": "DecisionOutcome",
    "screening.occupational.periodic:MOST_LISTED": "MAX_LISTED",
    "screening.occupational.place": "screening.occupational.filters",
    "screening.occupational.place:Place": "JournalFilter",
    "screening.occupational.templatetags.shift": "screening.occupational.panel",
    "screening.occupational.views.journal:MOST_FOUND": "MAX_FOUND",
    "screening.operations.backup.contents:Table": "TableHeader",
    "screening.operations.backup.saving:recorded": "recording_backup_run",
    "screening.operations.middleware:Operations": "LogAndExplainFaults",
    "screening.operations.schema:alone": "upgrade_lock",
    "screening.operations.schema:is_behind": "has_unapplied_migrations",
    "screening.operations.schema:unknown_to_this_release": "unknown_migrations",
    "screening.operations.status": "screening.operations.views",
    "screening.operations.status:concerns": "health_warnings",
    "screening.personal_data.erasure:ErasureSummary.state": "revision_token",
    "screening.report.change:Earlier": "PreviousResult",
    "screening.report.change:then_and_now": "compare_with_previous",
    "screening.report.filters": "screening.formatting",
    "screening.report.filters:say": "localized",
    "screening.report.layout": "screening.charts.svg",
    "screening.report.long_record:Standing": "TaskForceRow",
    "screening.report.tables:Row": "IndexRow",
    "screening.report.tables:Table": "IndexTable",
    "screening.report.tables:span": "format_range",
    "screening.report.tables:tables": "index_tables",
    "screening.review.batches:Glance": "BatchRow",
    "screening.review.batches:awaiting": "physician_queue",
    "screening.review.bundles": "screening.conclusions.bundles",
    "screening.review.bundles:A_PART": "BUNDLE_SIZE",
    "screening.review.bundles:standing": "current_conclusions",
    "screening.review.bundles:to_print": "as_print_pdf",
    "screening.review.follow_up:follow_if_needed": "old_names:_follow_if_needed",
    "screening.review.forms:MoveForm": "screening.personal_data.forms:MoveForm",
    "screening.review.models:Outcome": "FollowUpOutcome",
    "screening.review.moving": "screening.personal_data.reassignment",
    "screening.review.moving:move": "move_examination",
    "screening.review.views.moving": "screening.personal_data.views.reassignment",
    "screening.review.views.moving:MOST_OFFERED": "MAX_OFFERED",
    "screening.security.forms:ConfirmedForm": "PasswordConfirmationForm",
    "screening.security.lockout:counted_name": "lockout_key",
    "screening.security.lockout:lift": "clear_lockout",
    "screening.security.lockout:refuse": "locked_out_page",
    "screening.security.sealing": "screening.security.totp_secrets",
    "screening.security.second_step": "screening.security.two_factor",
    "screening.security.second_step:has_second_step": "has_two_factor",
    "screening.security.second_step:turn_off": "disable_two_factor",
    "screening.security.second_step:turn_on": "enable_two_factor",
    "screening.security.settings": "screening.config.security",
    "screening.security.settings:MOST_FAILURES": "MAX_FAILURES",
    "screening.security.tidying": "screening.workers.periodic",
    "screening.security.tidying:tidy": "delete_expired",
    "screening.security.views.entering": "screening.security.views.sign_in",
    "screening.security.views.entering:HALF_WAY": "PENDING_2FA_KEY",
    # Functions and classes that a module only imported, and imports no longer under that name.
    "analysis.devices.monitor.monitor:Frame": "analysis.devices.frame:Frame",
    "analysis.devices.recognition:Frame": "analysis.devices.frame:Frame",
    "analysis.dynamics.functional.orthostatic:heart_rate": "analysis.dynamics.functional.stages:heart_rate",
    "analysis.readers.tables.intervals:Timing": "analysis.readers.tables.clocks:Timing",
    "patients.views.accounts:use_up": "consume_invitation",
    "screening.api.access:bearer_of": "staff_for_token",
    "screening.api.endpoints.conclusions:present_id": "current_patient_id",
    "screening.api.endpoints.examinations:Sent": "UploadRequest",
    "screening.api.endpoints.examinations:present_id": "current_patient_id",
    "screening.api.endpoints.examinations:say": "localized",
    "screening.api.fhir.observations:say": "localized",
    "screening.api.fhir.report:say": "localized",
    "screening.api.problems:say": "localized",
    "screening.api.tasks:read_waiting": "process_upload",
    "screening.api.uploading:say": "localized",
    "screening.api.views:ConfirmedForm": "PasswordConfirmationForm",
    "screening.campaigns.bulk.filing:Fate": "BulkOutcome",
    "screening.campaigns.bulk.filing:Roster": "FileMatcher",
    "screening.campaigns.bulk.filing:is_possible": "screening.examinations.dating:is_plausible_time",
    "screening.campaigns.bulk.filing:record_in": "read_record",
    "screening.campaigns.bulk.filing:time_in": "screening.examinations.dating:recorded_at_of",
    "screening.campaigns.bulk.matching:Patient": "patients.models.patient:Patient",
    "screening.campaigns.importing:Person": "ListedPerson",
    "screening.campaigns.importing:Text": "analysis.text:Text",
    "screening.campaigns.importing:is_initial": "screening.campaigns.roster.names:is_initial",
    "screening.campaigns.importing:number_key": "screening.campaigns.roster.cells:number_key",
    "screening.campaigns.models.bulk:Roster": "FileMatcher",
    "screening.campaigns.roster.rows:Person": "ListedPerson",
    "screening.campaigns.roster.rows:columns_named": "screening.campaigns.roster.header:columns_named",
    "screening.campaigns.totals:of_the_latest": "latest_examination_value",
    "screening.campaigns.views.bulk:DeliveryForm": "BulkUploadForm",
    "screening.campaigns.views.bulk:Fate": "BulkOutcome",
    "screening.campaigns.views.roster:answers_in": "screening.campaigns.forms:answers_in",
    "screening.campaigns.views.roster:import_people": "screening.campaigns.importing:import_people",
    "screening.campaigns.views.roster:plan": "screening.campaigns.import_plan:plan",
    "screening.campaigns.views.roster:say": "localized",
    "screening.campaigns.views.worklist:of_the_latest": "latest_examination_value",
    "screening.cli.analyze:Job": "FileJob",
    "screening.cli.analyze:Outcome": "FileOutcome",
    "screening.cli.backup:confidential": "secret_variable",
    "screening.cli.bridge:Bridge": "BridgeLoop",
    "screening.cli.dynamics:both": "untranslated",
    "screening.cli.dynamics_text:both": "untranslated",
    "screening.cli.result_text:both": "untranslated",
    "screening.cli.verify:confidential": "secret_variable",
    "screening.conclusions.document:then_and_now": "compare_with_previous",
    "screening.conclusions.issuing:follow_if_needed": "old_names:_follow_if_needed",
    "screening.conclusions.keys:secret": "get_or_create_secret",
    "screening.conclusions.models:printed": "format_code",
    "screening.conclusions.particulars:Earlier": "PreviousResult",
    "screening.conclusions.views.keys:ConfirmedForm": "PasswordConfirmationForm",
    "screening.conclusions.views.keys:keys_within_reach": "revocable_keys",
    "screening.conclusions.views.public:from_typed": "normalize_code",
    "screening.config.apps:translations_are_compiled": "check_translations",
    "screening.config.data_folder:confidential": "secret_variable",
    "screening.config.settings:confidential": "secret_variable",
    "screening.config.settings:database_at": "database_settings",
    "screening.config.settings:secret": "get_or_create_secret",
    "screening.demo.campaigns:Person": "ListedPerson",
    "screening.demo.campaigns:work_off": "run_queued_jobs",
    "screening.demo.clinic:Outcome": "FollowUpOutcome",
    "screening.demo.clinic:Person": "SimulatedPerson",
    "screening.demo.clinic:awaiting": "physician_queue",
    "screening.demo.clinic:work_off": "run_queued_jobs",
    "screening.demo.dynamics:work_off": "run_queued_jobs",
    "screening.demo.histories:work_off": "run_queued_jobs",
    "screening.demo.shifts:Outcome": "DecisionOutcome",
    "screening.demo.shifts:work_off": "run_queued_jobs",
    "screening.demo.visits:Matter": "ConsentKind",
    "screening.demo.visits:work_off": "run_queued_jobs",
    "screening.dynamics.charts.phases:Timeline": "RecordPlot",
    "screening.dynamics.charts.smoothed:Timeline": "RecordPlot",
    "screening.dynamics.charts.stress:Timeline": "RecordPlot",
    "screening.dynamics.forms.stages:MomentField": "screening.dynamics.forms.moments:MomentField",
    "screening.dynamics.forms.stages:as_typed": "untranslated",
    "screening.dynamics.forms.stages:is_possible": "screening.examinations.dating:is_plausible_time",
    "screening.dynamics.forms.stages:say": "localized",
    "screening.dynamics.models:LiveRecording": "screening.live.models:LiveRecording",
    "screening.dynamics.scenes:coupled_rhythms": "analysis.dynamics.simulation:coupled_rhythms",
    "screening.dynamics.scenes:simulate_pulse": "analysis.dynamics.simulation:simulate_pulse",
    "screening.dynamics.scenes:simulate_trial": "analysis.dynamics.simulation:simulate_trial",
    "screening.dynamics.scenes:simulate_wave": "analysis.simulation.waveforms:simulate_wave",
    "screening.dynamics.sections:bubbles": "trajectory_chart",
    "screening.dynamics.sections:say": "localized",
    "screening.dynamics.views.exploring:Sections": "DynamicsReport",
    "screening.dynamics.views.monitor:catch_up": "update_synchronization",
    "screening.dynamics.views.monitor:is_watched": "shows_synchronization",
    "screening.dynamics.views.monitor:refuse": "json_error",
    "screening.dynamics.views.monitor:say": "localized",
    "screening.dynamics.views.protocols:say": "localized",
    "screening.dynamics.views.stages:Patient": "patients.models.patient:Patient",
    "screening.dynamics.views.stages:revise": "queue_analysis_and_redirect",
    "screening.examinations.analyses:Circumstances": "analysis.inputs:Circumstances",
    "screening.examinations.analyses:Urgency": "screening.examinations.grounds:Urgency",
    "screening.examinations.analyses:has_warning": "screening.report.verdict:has_warning",
    "screening.examinations.earlier:Earlier": "PreviousResult",
    "screening.examinations.editing:say": "localized",
    "screening.examinations.exporting:say": "localized",
    "screening.examinations.forms.details:is_possible": "screening.examinations.dating:is_plausible_time",
    "screening.examinations.forms.details:time_in": "screening.examinations.dating:recorded_at_of",
    "screening.examinations.forms.options:say": "localized",
    "screening.examinations.forms.scoring:say": "localized",
    "screening.examinations.views.editor:OvertakenError": "StaleAnalysisError",
    "screening.examinations.views.examination:OvertakenError": "StaleAnalysisError",
    "screening.examinations.views.examination:then_and_now": "compare_with_previous",
    "screening.examinations.views.scoring:Organization": "patients.models.organization:Organization",
    "screening.help.views:Row": "IndexRow",
    "screening.history.comparison:say": "localized",
    "screening.history.comparison:span": "format_range",
    "screening.history.consents:Matter": "ConsentKind",
    "screening.history.erasing:among": "in_batches",
    "screening.history.exporting:among": "in_batches",
    "screening.history.exporting:moved_since": "screening.conclusions.models:moved_since",
    "screening.history.forms:Matter": "ConsentKind",
    "screening.history.merging:Cause": "screening.examinations.models.examination:Cause",
    "screening.history.merging:is_outdated": "screening.examinations.facts:is_outdated",
    "screening.history.merging:request_analysis": "screening.examinations.analyses:request_analysis",
    "screening.history.views.patient:ConsentForm": "screening.personal_data.forms:ConsentForm",
    "screening.history.views.patient:posted": "patients.views.shortcuts:posted",
    "screening.history.views.patient:record_consent": "screening.personal_data.consents:record_consent",
    "screening.history.views.personal_data:Holdings": "ErasureSummary",
    "screening.jobs.chores:discard_unused": "delete_unused_recordings",
    "screening.jobs.chores:tidy": "delete_expired",
    "screening.jobs.models:here": "effective_queue",
    "screening.jobs.sweep:give_up": "fail_jobs",
    "screening.jobs.workers:step_back": "prepare_child_process",
    "screening.live.catalogue:say": "localized",
    "screening.live.closing:Status": "screening.jobs.models:Status",
    "screening.live.closing:leave_for_examination": "recipe_changes_for_test",
    "screening.live.views.bridges:refuse": "json_error",
    "screening.live.views.monitor:is_watched": "shows_synchronization",
    "screening.live.views.monitor:refuse": "json_error",
    "screening.live.views.monitor:ticket_for": "screening.live.tickets:ticket_for",
    "screening.live.views.stream:receive": "store_chunks",
    "screening.occupational.deciding:Examination": "screening.examinations.models.examination:Examination",
    "screening.occupational.deciding:Outcome": "DecisionOutcome",
    "screening.occupational.forms:Outcome": "DecisionOutcome",
    "screening.occupational.forms:state_of": "old_names:_state_of",
    "screening.occupational.journal:Cause": "screening.examinations.models.examination:Cause",
    "screening.occupational.journal:Finding": "screening.occupational.models:Finding",
    "screening.occupational.journal:Status": "screening.jobs.models:Status",
    "screening.occupational.journal:is_pressure_unusual": "is_outside_shift_pressure",
    "screening.occupational.judging:say": "localized",
    "screening.occupational.views.decision:state_of": "old_names:_state_of",
    "screening.occupational.views.due:Place": "JournalFilter",
    "screening.occupational.views.journal:Place": "JournalFilter",
    "screening.operations.backup.restoring:alone": "upgrade_lock",
    "screening.operations.backup.restoring:given_secret": "secret_from_environment",
    "screening.operations.backup.restoring:unknown_to_this_release": "unknown_migrations",
    "screening.operations.backup.saving:alone": "upgrade_lock",
    "screening.operations.backup.saving:is_behind": "has_unapplied_migrations",
    "screening.operations.backup.tables:Table": "TableHeader",
    "screening.operations.views:concerns": "health_warnings",
    "screening.report.change:Row": "IndexRow",
    "screening.report.long_record:Row": "IndexRow",
    "screening.report.long_record:Table": "IndexTable",
    "screening.report.long_record:tables": "index_tables",
    "screening.report.report:Row": "IndexRow",
    "screening.report.report:Table": "IndexTable",
    "screening.report.report:say": "localized",
    "screening.report.report:tables": "index_tables",
    "screening.report.spectra:say": "localized",
    "screening.report.verdict:say": "localized",
    "screening.review.forms:Examination": "screening.examinations.models.examination:Examination",
    "screening.review.forms:Outcome": "FollowUpOutcome",
    "screening.review.forms:Patient": "patients.models.patient:Patient",
    "screening.review.forms:is_possible": "screening.examinations.dating:is_plausible_time",
    "screening.review.views.batch:say": "localized",
    "screening.review.views.moving:OvertakenError": "StaleAnalysisError",
    "screening.review.views.queue:Batch": "screening.review.models:Batch",
    "screening.security.sealing:secret": "get_or_create_secret",
    "screening.security.sessions:has_second_step": "has_two_factor",
    "screening.security.settings:confidential": "secret_variable",
    "screening.security.tidying:refused_long_ago": "expired_failed_uploads",
    "screening.security.views.administration:keys_within_reach": "revocable_keys",
    "screening.security.views.administration:turn_off": "disable_two_factor",
    "screening.security.views.audit:Examination": "screening.examinations.models.examination:Examination",
    "screening.security.views.audit:MergedCard": "screening.history.models:MergedCard",
    "screening.security.views.entering:enter": "complete_sign_in",
    "screening.security.views.entering:has_second_step": "has_two_factor",
    "screening.security.views.entering:use_up": "consume_invitation",
    "screening.security.views.two_factor:ConfirmedForm": "PasswordConfirmationForm",
}


def install() -> None:
    """Make the old names importable. Each of the three packages calls this when it is imported."""
    if _Finder not in sys.meta_path:
        sys.meta_path.insert(0, _Finder)


_MODULES = {old.partition(":")[0] for old in OLD_NAMES}
_PACKAGES = {old.rpartition(".")[0] for old in OLD_NAMES if ":" not in old}


class _Finder:
    @staticmethod
    def find_spec(name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        """Take over the import of a module that the table mentions, whether or not it still has a file."""
        if name not in _MODULES and name not in _PACKAGES:
            return None
        spec = PathFinder.find_spec(name, path)
        # A folder with no origin is what an upgraded checkout leaves of a package: its `__pycache__`.
        if not spec or not spec.origin:
            return ModuleSpec(name, _RemovedModuleLoader(name, ""))
        spec.loader = _Loader(name, spec.origin)
        return spec


def _look_up(module: str, name: str) -> Any:
    """Return what the table gives for a name that a module lacks. This is the module's `__getattr__`."""
    successor = OLD_NAMES.get(module, module)
    if name == "__all__" and successor != module:
        return [each for each in _names_in(module) if not each.startswith("_")]
    if new := OLD_NAMES.get(f"{module}:{name}"):
        new = new if ":" in new else f"{successor}:{new}"
    elif successor != module and not name.startswith("__") and hasattr(import_module(successor), name):
        new = f"{successor}:{name}"
    else:
        raise AttributeError(f"module {module!r} has no attribute {name!r}")
    _warn(f"{module}.{name}", new)
    return resolve_name(new)


def _names_in(moved: str) -> list[str]:
    renamed = (old.partition(":")[2] for old in OLD_NAMES if old.startswith(f"{moved}:"))
    return sorted({*dir(import_module(OLD_NAMES[moved])), *renamed})


class _Loader(SourceFileLoader):
    def create_module(self, spec: ModuleSpec) -> ModuleType:
        module = ModuleType(spec.name)
        vars(module)["__getattr__"] = partial(_look_up, spec.name)
        if spec.name in OLD_NAMES:
            vars(module)["__dir__"] = partial(_names_in, spec.name)
        if spec.name in _PACKAGES and spec.submodule_search_locations is None:
            module.__path__ = []  # It is a package no more, but its old modules are still imported through it.
        return module

    def exec_module(self, module: ModuleType) -> None:
        """Run the module's own code, then give its classes their old attributes."""
        super().exec_module(module)
        for old, new in OLD_NAMES.items():
            home, _, name = old.partition(":")
            if home == module.__name__ and "." in name:
                owner, attribute = name.split(".")
                setattr(getattr(module, owner), attribute, _old_property(old, new))


class _RemovedModuleLoader(_Loader):
    def exec_module(self, module: ModuleType) -> None:
        """Import the successor, since a program may count on an effect of that, such as registering a task."""
        if successor := OLD_NAMES.get(module.__name__):
            _warn(module.__name__, successor)
            import_module(successor)


def _old_property(old: str, new: str) -> property:
    def get(instance: object) -> object:
        _warn(old, new)
        return resolve_name(new)(instance) if ":" in new else getattr(instance, new)

    return property(get)


def _warn(old: str, new: str) -> None:
    advice = "It is kept only for released programs." if new.startswith(__name__) else f"Use {new}."
    warnings.warn(f"{old} is deprecated. {advice}".replace(":", "."), DeprecationWarning, stacklevel=3)


# What was released, and nothing in the project uses any more.

_SHOWN_PEOPLE, _SHOWN_ROWS = 20, 500
_UP_TO_DATE_WITHIN = timedelta(seconds=3)


def _day_field(journal_filter: Any) -> Any:
    return journal_filter.form["day"].as_widget()


def _employment(patient: Any) -> Any:
    return patient.employment


def _follow_if_needed(analysis: Any, physician: Any, before: Any) -> None:
    resolve_name("screening.examinations.standing_rules:update_standing")(analysis.examination_id)


def _heard_s(live: Any) -> Any:
    return live.received_until_s()


def _state_of(examination: Any) -> Any:
    return examination.revision_token
