"""What goes on a slide: shapes, charts, tables and maps."""
