"""What a result comes to: accounts, tables and sentences, for pages, workbooks and the terminal alike."""
