"""The hand-over: a workbook, a slide deck and a web page, all made from one `contents.Report`."""
