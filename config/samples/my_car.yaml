# Replace these figures with those of your car's data sheet. They describe a mid-size saloon.
vehicle:
  wheelbase: 2.7        # m
  mass: 1450            # kg, with the people and the load
  length: 4.6           # m
  width: 1.8            # m, without the mirrors
  steering_ratio: 15    # steering-wheel angle per road-wheel angle
