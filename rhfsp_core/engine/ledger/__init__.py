"""What all machines share, booked in time: pools of people, tools and stock, and the load on the site's meter.

Each is changed in the same way: note the operations that an edit touches, look at the outcome, then commit or discard.
"""
