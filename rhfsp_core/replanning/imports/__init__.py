"""Files that come in on the morning of a replan: an exported plan, fresh orders, work in process and prices."""
