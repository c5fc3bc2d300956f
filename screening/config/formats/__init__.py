"""The formats of dates, which are typed day first in both languages.

A browser's own date field follows the browser's language instead.
"""

DAY_FIRST = ["%d.%m.%Y", "%d/%m/%Y", "%d-%m-%Y", "%d,%m,%Y", "%d %m %Y"]
DAY_FIRST_WITH_TIME = [f"{day}{gap}%H:%M" for day in DAY_FIRST for gap in (" ", ", ")]
