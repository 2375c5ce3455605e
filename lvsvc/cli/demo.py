"""`lvsvc demo`: animates a simulated sign."""

from argparse import Namespace

from lvsvc.apps.demo.run import run_demo


def run(arguments: Namespace) -> None:
    run_demo(arguments.seconds)
