"""What the command, the HTTP API and the beets plugin need besides `Library`. None of it is public.

Importing these modules loads neither SQLAlchemy nor numpy.
"""
