from matroid_client.tasks.intersection.solve import labelled_one as labelled_one
