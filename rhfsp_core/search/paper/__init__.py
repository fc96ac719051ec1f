"""The paper's searches over job orders: IMOALO and its rivals."""
