"""Django REST framework with cursor pages, ordering and django-filter, as its tutorial sets them up."""
import sys
import tempfile

import django
from django.conf import settings
from django.core.management import call_command

database = tempfile.NamedTemporaryFile(dir=sys.argv[2])
settings.configure(
    ROOT_URLCONF=__name__,
    SECRET_KEY="test",
    ALLOWED_HOSTS=["*"],
    DATABASES={"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": database.name}},
    REST_FRAMEWORK={"UNAUTHENTICATED_USER": None, "DEFAULT_AUTHENTICATION_CLASSES": []},
)
django.setup()

from django.db import connection, models
from django_filters.rest_framework import DjangoFilterBackend
from rest_framework import filters, pagination, routers, serializers, viewsets


class Product(models.Model):
    title = models.CharField(max_length=20)
    price = models.FloatField()
    cost = models.FloatField()

    class Meta:
        app_label = "shop"


class ProductSerializer(serializers.ModelSerializer):
    class Meta:
        model = Product
        fields = "__all__"


class Pages(pagination.CursorPagination):
    page_size = 2
    ordering = "id"


class Products(viewsets.ModelViewSet):
    queryset = Product.objects.all()
    serializer_class = ProductSerializer
    pagination_class = Pages
    filter_backends = [DjangoFilterBackend, filters.OrderingFilter, filters.SearchFilter]
    filterset_fields = {"cost": ["exact", "gt"], "price": ["exact", "gt"]}
    search_fields = ["title"]


with connection.schema_editor() as editor:
    editor.create_model(Product)
for title, price, cost in [("Shoe", 89.5, 41.27), ("Jacket", 129.5, 58.73), ("Socks", 14.9, 3.19)]:
    Product.objects.create(title=title, price=price, cost=cost)

router = routers.DefaultRouter()
router.register("products", Products)
urlpatterns = router.urls
call_command("runserver", f"127.0.0.1:{sys.argv[1]}", use_reloader=False, skip_checks=True)
