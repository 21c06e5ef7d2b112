"""Engines for one question: is there a fair schedule of T steps, and if not, what is the longest?"""
