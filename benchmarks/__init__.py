"""Measurements for the docs. Run each from the project's folder: python -m benchmarks.NAME"""
