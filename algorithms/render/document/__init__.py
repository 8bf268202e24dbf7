"""Draw any `present.document.Document`: as HTML, as PDF, as .odt, or into a layout template."""
