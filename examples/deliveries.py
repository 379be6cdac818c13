"""Writes a made-up day of deliveries: deliveries.csv, vans.csv, and both as deliveries.xlsx."""

import csv
import random

import openpyxl

# Each kind of shop has its hours, its range of kilograms and its minutes of unloading.
SHOPS = {
    "Bakery": ("06:30-08:00", (80, 200), 10),
    "Café": ("08:00-11:00", (30, 90), 5),
    "Canteen": ("09:00-10:30", (150, 320), 15),
    "Grocer": ("07:00-12:00", (120, 300), 15),
    "Hotel": ("10:00-13:00", (90, 240), 10),
    "Kiosk": ("", (20, 60), 5),
}
VANS = [
    ["Type", "Count", "Capacity (kg)", "Fixed cost", "Cost per km", "Max duration (h)"],
    ["Electric", 2, 600, 35, 0.25, 4],
    ["Diesel", 1, 1200, 60, 0.55, 6],
]


def deliveries(seed=1):
    rng = random.Random(seed)
    rows = [
        ["Customer", "Latitude", "Longitude", "Weight (kg)", "Opening hours", "Unloading (min)"],
        ["Depot", 49.6, 11.0, "", "06:00-15:00", ""],
    ]
    for shop, (hours, weights, minutes) in SHOPS.items():
        for branch in "AB":
            place = round(rng.uniform(49.52, 49.68), 4), round(rng.uniform(10.88, 11.12), 4)
            rows.append([f"{shop} {branch}", *place, rng.randrange(*weights, 10), hours, minutes])
    return rows


if __name__ == "__main__":
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in {"Deliveries": deliveries(), "Vans": VANS}.items():
        with open(f"{title.lower()}.csv", "w", newline="", encoding="utf-8") as file:
            csv.writer(file, lineterminator="\n").writerows(rows)
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save("deliveries.xlsx")
