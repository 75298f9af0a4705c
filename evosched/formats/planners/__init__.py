"""The files of desktop planners: MS Project XML by our own code, and the others through MPXJ."""

from evosched.formats.planners._hours import Hours
from evosched.formats.planners._read import read_planner_file
from evosched.formats.planners._write import write_project_xml, write_projects

__all__ = ["read_planner_file", "write_project_xml"]
