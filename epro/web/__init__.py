"""What every app's pages share: middleware, forms, paging, dates and downloads."""
