"""What the papers print. Each module is named after the page that it links to, and lists CLAIMS."""
