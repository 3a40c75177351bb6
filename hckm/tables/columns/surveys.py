"""Finds the columns that a survey tool adds about each response, beside its answers."""

import re
from collections.abc import Sequence

from ..table import words

SURVEY_METADATA = "survey metadata"

# For each tool: sets of names, any of which proves where a table is from, and then the names that it adds.
# Names are in lower case, without spaces or punctuation.
_TOOLS = {
    "Qualtrics": (
        ["durationinseconds", "recordeddate", "distributionchannel", "responseid progress"],
        r"status|progress|finished|durationinseconds|location(lat|long)itude|externalreference"
        r"|qrecaptchascore|qrelevantid\w+|\w+(firstclick|lastclick|pagesubmit|clickcount)",
    ),
    "LimeSurvey": (
        ["lastpage", "startlanguage"],
        r"lastpage|seed|(total|interview)time|(group|question)time\w+",
    ),
    "SoSci Survey": (
        ["questnnr"],
        r"case|serial|ref|time(\d{3}|sum|rsi)|degtime|finished|qviewer|(last|max)page|missing|missrel",
    ),
    "SurveyCTO": (["formdefversion"], r"formdefversion|duration|deviceid|subscriberid|simid"),
    "ODK Central": (["submitterid"], r"submitterid|attachments(present|expected)|edits|formversion|deviceid"),
    "REDCap": (
        ["redcapeventname", "redcaprepeatinstance", "redcapsurveyidentifier", "redcapdataaccessgroup"],
        r"redcap\w+|\w+complete",
    ),
}


def metadata_columns(header: Sequence[str]) -> set[int]:
    names = [words(name).replace(" ", "") for name in header]
    return {
        position
        for marks, added in _TOOLS.values()
        if any(set(mark.split()).issubset(names) for mark in marks)
        for position, name in enumerate(names)
        if re.fullmatch(added, name)
    }
