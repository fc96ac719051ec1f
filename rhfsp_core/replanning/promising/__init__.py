"""The date that can be promised for an enquiry, without letting any other order down."""
