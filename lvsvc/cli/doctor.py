"""`lvsvc doctor`, which prints what the checks of the host found, with a fix for each problem."""

from argparse import Namespace

from lvsvc.apps.doctor.examine import examine
from lvsvc.terminal.tables import print_json
from lvsvc.text import counted, printable


def run(arguments: Namespace) -> int:
    findings = list(
        dict.fromkeys(examine(arguments.config, arguments.device_tree, arguments.session))
    )
    problems = sum(finding.status == "problem" for finding in findings)
    if arguments.json:
        print_json([finding._asdict() for finding in findings])
        return int(problems > 0)
    for status, subject, message, fix in findings:
        print(printable(f"{status:8} {subject}: {message}"))
        if fix:
            print(printable(f"{'':8}   fix: {fix}"))
    print(f"\n{counted(problems, 'problem')}.")
    print("On 2-wire and 3-wire, only `lvsvc identify` can show that a chip is there.")
    return int(problems > 0)
