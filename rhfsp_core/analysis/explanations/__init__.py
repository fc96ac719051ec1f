"""Why an operation starts when it does, how long it may slip, and what makes a job late. All is read off the plan."""
