"""The rows of a sweep as rankings, figures and a page. Start at report.py."""
