"""A FastAPI shop whose products lie in lists, envelopes, embeds and other products."""
import sys
from typing import Annotated, Literal

import uvicorn
from fastapi import Depends, FastAPI, HTTPException
from fastapi.responses import PlainTextResponse
from fastapi.security import APIKeyHeader
from pydantic import BaseModel


class NewProduct(BaseModel):
    title: str
    price: float
    cost: float


class Product(NewProduct):
    id: int
    related: list["Product"] = []


class Page(BaseModel):
    total: int
    items: list[Product]


class Review(BaseModel):
    stars: int
    product: Product | None


class Search(BaseModel):
    q: str = ""
    sort: str = "id"


socks = Product(id=3, title="Socks", price=14.9, cost=3.19)
jacket = Product(id=2, title="Jacket", price=129.5, cost=58.73, related=[socks])
products = [Product(id=1, title="Shoe", price=89.5, cost=41.27, related=[jacket]), jacket, socks]
api = FastAPI(title="Shop", dependencies=[Depends(APIKeyHeader(name="X-Shop-Key"))])


@api.get("/products", tags=["catalog"])
def list_products(
    q: str = "", sort: str = "id", order: Literal["asc", "desc"] = "asc", min_cost: float = 0,
    max_price: float = 999, cheap: bool = False, limit: int = 10,
) -> Page:
    found = [each for each in products if q in each.title and each.cost >= min_cost and each.price <= max_price]
    found.sort(key=lambda each: getattr(each, sort), reverse=order == "desc")
    return Page(total=len(found), items=found[:limit])


@api.get("/products/by-title")
def by_title() -> dict[str, Product]:
    return {each.title: each for each in products}


@api.get("/products/export", response_class=PlainTextResponse)
def export():
    return "\n".join(f"{each.title},{each.cost}" for each in products)


@api.post("/products/search")
def search(query: Search) -> list[Product]:
    return sorted(products, key=lambda each: getattr(each, query.sort))


@api.get("/products/{id}", tags=["catalog"])
def get_product(id: int) -> Product:
    if id > len(products):
        raise HTTPException(404, "No such product")
    return products[id - 1]


@api.post("/products", status_code=201)
def create_product(product: NewProduct) -> Product:
    if product.title == "Shoe":
        raise HTTPException(409, "That title is taken")
    return Product(id=4, **product.model_dump())


@api.get("/reviews")
def list_reviews() -> list[Review]:
    return [Review(stars=5, product=products[0])]


@api.get("/report")
def report():
    return {"cheapest": [socks.title, socks.cost]}


uvicorn.run(api, host="127.0.0.1", port=int(sys.argv[1]), log_level="warning")
