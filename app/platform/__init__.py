"""What every feature stands on: settings, database, jobs, live updates and pages."""
