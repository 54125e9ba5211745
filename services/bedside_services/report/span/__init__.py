"""Many nights together: the report for the doctor, and the table `nights.csv`."""
