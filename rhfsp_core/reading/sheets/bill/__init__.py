"""The sheets that the bill is worked out from: Tariff, Prices, Site, Forecast and Demand."""
