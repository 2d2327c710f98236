"""The tool phenologymap, our extension: extinction risk from June temperature."""
